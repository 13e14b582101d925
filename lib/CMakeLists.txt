file(GLOB_RECURSE shells CONFIGURE_DEPENDS blocks/*.cc)
file(GLOB_RECURSE processing CONFIGURE_DEPENDS *.cc)
list(REMOVE_ITEM processing ${shells})

# The shared library exports the public API alone. The Python module takes what else it needs of
# the signal processing from this archive.
add_library(stbc-processing STATIC ${processing})
add_library(gnuradio-stbc SHARED ${shells} $<TARGET_OBJECTS:stbc-processing>)
add_library(gnuradio::gnuradio-stbc ALIAS gnuradio-stbc)
target_link_libraries(gnuradio-stbc PUBLIC gnuradio::gnuradio-runtime gnuradio::gnuradio-digital)

include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-fcx-limited-range STBC_HAS_LIMITED_RANGE) # GCC, and Clang from 18

foreach(target stbc-processing gnuradio-stbc)
    target_include_directories(${target}
        PUBLIC "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>" $<INSTALL_INTERFACE:include>
        PRIVATE "${CMAKE_CURRENT_SOURCE_DIR}")
    target_link_libraries(${target}
        PRIVATE gnuradio::gnuradio-fft Volk::volk hwy::hwy)
    target_compile_features(${target} PUBLIC cxx_std_17)
    # Fusing only where the source says so keeps a loop's body and its tail equal to the last bit.
    target_compile_options(${target} PRIVATE -ffp-contract=off -fno-math-errno)
    # Otherwise every complex product is followed by a test for NaN, and no loop over them vectorises.
    target_compile_options(${target} PRIVATE $<$<BOOL:${STBC_HAS_LIMITED_RANGE}>:-fcx-limited-range>)
    set_target_properties(${target} PROPERTIES
        CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON
        UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
endforeach()

# GNU Radio's headers take longer to compile than these files do.
foreach(folder blocks blocks/transmit blocks/receive link/receive link/receive/search
        link/receive/interference link/receive/estimation link/receive/payload simulation/packets)
    file(GLOB members ${folder}/*.cc)
    string(MAKE_C_IDENTIFIER ${folder} group)
    set_source_files_properties(${members} PROPERTIES UNITY_GROUP ${group})
endforeach()

# A wheel cannot hold the links that a versioned library needs.
if(NOT SKBUILD)
    set_target_properties(gnuradio-stbc PROPERTIES
        VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
endif()
install(TARGETS gnuradio-stbc EXPORT gnuradio-stbcTargets DESTINATION "${STBC_LIBRARY_DIR}")
