# GNU Radio's own Python search takes whichever interpreter is first on PATH.
set(ENABLE_PYTHON OFF)
find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fft filter analog digital fec)
find_package(hwy 1.0 CONFIG REQUIRED)

if(NOT Python_EXECUTABLE)
    find_program(GRCC grcc REQUIRED)
    file(STRINGS "${GRCC}" shebang LIMIT_COUNT 1)
    string(REGEX REPLACE "^#! *([^ ]+).*" "\\1" Python_EXECUTABLE "${shebang}")
endif()
find_package(Python 3.9 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)
