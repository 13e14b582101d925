file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
add_library(gnuradio-stbc SHARED ${sources})
add_library(gnuradio::gnuradio-stbc ALIAS gnuradio-stbc)
target_include_directories(gnuradio-stbc
    PUBLIC "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>"
    PRIVATE "${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(gnuradio-stbc
    PUBLIC gnuradio::gnuradio-runtime gnuradio::gnuradio-digital
    PRIVATE gnuradio::gnuradio-fft gnuradio::gnuradio-fec hwy::hwy)
target_compile_features(gnuradio-stbc PUBLIC cxx_std_17)
# Fusing only where the source says so keeps a loop's body and its tail equal to the last bit.
target_compile_options(gnuradio-stbc PRIVATE -ffp-contract=off -fno-math-errno)
set_target_properties(gnuradio-stbc PROPERTIES
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
