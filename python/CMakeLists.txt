set(package "${PROJECT_BINARY_DIR}/python/gnuradio/stbc")

file(GLOB bindings CONFIGURE_DEPENDS stbc/bindings/*.cc)
pybind11_add_module(_native NO_EXTRAS ${bindings})
target_include_directories(_native PRIVATE "${PROJECT_SOURCE_DIR}/lib")
target_link_libraries(_native PRIVATE gnuradio-stbc)
target_compile_definitions(_native PRIVATE STBC_VERSION="${PROJECT_VERSION}")
# Nothing here runs per sample, and the optimiser is most of pybind11's compile time.
target_compile_options(_native PRIVATE -O1)
set_target_properties(_native PROPERTIES LIBRARY_OUTPUT_DIRECTORY "${package}")

# Links make the build tree importable and keep it in step with edits.
file(MAKE_DIRECTORY "${package}")
file(GLOB entries CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}/stbc" stbc/*)
list(REMOVE_ITEM entries bindings __pycache__)
foreach(entry IN LISTS entries)
    file(CREATE_LINK "${CMAKE_CURRENT_SOURCE_DIR}/stbc/${entry}" "${package}/${entry}" SYMBOLIC)
endforeach()

set(launcher_python "/usr/bin/env python3")
configure_file(gr_stbc.in "${PROJECT_BINARY_DIR}/bin/gr_stbc" @ONLY)
