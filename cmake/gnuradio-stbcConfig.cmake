# Defines gnuradio::gnuradio-stbc. GNU Radio's own package needs the C language enabled.
include(CMakeFindDependencyMacro)
if(NOT TARGET gnuradio::gnuradio-digital)
    if(NOT DEFINED ENABLE_PYTHON)
        set(ENABLE_PYTHON OFF)
    endif()
    find_dependency(Gnuradio 3.10 COMPONENTS blocks fft filter analog digital)
endif()
include("${CMAKE_CURRENT_LIST_DIR}/gnuradio-stbcTargets.cmake")
