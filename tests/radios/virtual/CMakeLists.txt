# The virtual radio. ./run test-radios builds it; it is never installed.
cmake_minimum_required(VERSION 3.18...4.0)
project(virtual-radio LANGUAGES CXX)

set(CMAKE_BUILD_TYPE Release)
set(CMAKE_CXX_STANDARD 17)
add_compile_options(-Wall -Wextra $<$<BOOL:${STBC_WERROR}>:-Werror>)

find_package(PkgConfig REQUIRED)
pkg_check_modules(soapy REQUIRED IMPORTED_TARGET SoapySDR)
pkg_check_modules(uhd REQUIRED IMPORTED_TARGET uhd)

# SoapySDR loads every library in a folder, so this one has a folder of its own.
add_library(virtual_radio MODULE air.cc device.cc receive_stream.cc room.cc transmit_stream.cc)
target_link_libraries(virtual_radio PRIVATE PkgConfig::soapy)
set_target_properties(virtual_radio PROPERTIES LIBRARY_OUTPUT_DIRECTORY soapy)

add_library(second_motherboard MODULE second_motherboard.cc)
target_link_libraries(second_motherboard PRIVATE PkgConfig::uhd)
