# shellcheck shell=bash disable=SC2034,SC2154
# ./run test-radios. Making a radio block searches for devices, so the tests get no network to
# search and no driver but the virtual one.

# None of these brings a driver module for SoapySDR.
radio_packages=(libsoapysdr-dev libuhd-dev uhd-soapysdr iproute2 iputils-ping iperf3 xvfb)

compile_virtual_radio() {
    local strict=OFF
    [ "${CI:-}" != true ] || strict=ON
    # The variable bears only on a new build folder. ./run installs Ninja, and not make.
    ! command -v ninja >/dev/null || export CMAKE_GENERATOR=Ninja
    step "configuring build/radios" \
        cmake -S "$root/tests/radios/virtual" -B "$build/radios" "-DSTBC_WERROR=$strict"
    step "compiling into build/radios" cmake --build "$build/radios" --parallel "$(cores)"
}

enter_virtual_radio() {
    # With another root, SoapySDR loads none of the modules that are installed.
    export SOAPY_SDR_ROOT=$build/radios SOAPY_SDR_PLUGIN_PATH=$build/radios/soapy
    unset UHD_MODULE_PATH
}

# in_loopback_namespace COMMAND...: becomes the command, in a new network namespace.
in_loopback_namespace() {
    local unshare=(unshare --net)
    "${unshare[@]}" true 2>/dev/null || unshare+=(--map-root-user)
    "${unshare[@]}" true ||
        fail "the radio tests run only in a network namespace of their own, and none can be made." \
            "Run them as root, or allow user namespaces"
    PATH=$PATH:/usr/sbin:/sbin exec "${unshare[@]}" sh -c 'ip link set lo up && exec "$@"' - "$@"
}
