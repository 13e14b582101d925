cmake_minimum_required(VERSION 3.18...4.0)
project(gr-stbc VERSION 1.0.0 LANGUAGES CXX C)

option(STBC_WERROR "Treat compiler warnings as errors" OFF)
option(STBC_BENCHMARKS "Build the benchmarks' peer, which needs IT++" OFF)
option(STBC_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

include(cmake/Dependencies.cmake)

add_compile_options(-Wall -Wextra $<$<BOOL:${STBC_WERROR}>:-Werror>)
if(STBC_SANITIZE)
    add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -g1 -O1)
    add_link_options(-fsanitize=address,undefined)
endif()

add_subdirectory(lib)
add_subdirectory(python)
if(STBC_BENCHMARKS)
    add_subdirectory(benchmarks)
endif()
