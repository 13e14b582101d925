# What a system installation has beyond a wheel: headers, the CMake package, and a .deb.

install(DIRECTORY include/ TYPE INCLUDE)
install(DIRECTORY grc/ DESTINATION share/gnuradio/grc/blocks)
install(DIRECTORY examples/ DESTINATION share/gnuradio/examples/stbc PATTERN __pycache__ EXCLUDE)
install(FILES LICENSE DESTINATION share/doc/gr-stbc RENAME copyright)
# Where gr_modtool's modules put theirs.
install(FILES MANIFEST.yml DESTINATION share/gnuradio/manifests/stbc RENAME "MANIFEST-${PROJECT_VERSION}.yml")

add_custom_target(uninstall VERBATIM COMMAND "${CMAKE_COMMAND}"
    "-DMANIFEST=${PROJECT_BINARY_DIR}/install_manifest.txt" -P "${CMAKE_CURRENT_LIST_DIR}/Uninstall.cmake")

include(CMakePackageConfigHelpers)
set(package_dir "${STBC_LIBRARY_DIR}/cmake/gnuradio-stbc")
write_basic_package_version_file(gnuradio-stbcConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(EXPORT gnuradio-stbcTargets NAMESPACE gnuradio:: DESTINATION "${package_dir}")
install(FILES cmake/gnuradio-stbcConfig.cmake "${PROJECT_BINARY_DIR}/gnuradio-stbcConfigVersion.cmake"
    DESTINATION "${package_dir}")

math(EXPR next_minor "${Python_VERSION_MINOR} + 1")
set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGING_INSTALL_PREFIX "${CMAKE_INSTALL_PREFIX}")
set(CPACK_PACKAGE_CONTACT "gr-stbc maintainers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Space-time block codes for GNU Radio")
set(CPACK_PACKAGE_DESCRIPTION "Encoders, exact ML decoders, a fading channel and a packet link.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "gnuradio (>= 3.10), python3 (>= 3.${Python_VERSION_MINOR}~), python3 (<< 3.${next_minor}), python3-numpy")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "python3-matplotlib, python3-scipy")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gnuradio-dev, python3-distributed")
configure_file(cmake/prerm.in "${PROJECT_BINARY_DIR}/prerm" @ONLY)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA "${PROJECT_BINARY_DIR}/prerm")
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
include(CPack)
