# The uninstall target: removes the files in MANIFEST, their byte code, and our folders once empty.
cmake_minimum_required(VERSION 3.18...4.0)

if(NOT EXISTS "${MANIFEST}")
    message(FATAL_ERROR "Nothing was installed from this build folder: there is no ${MANIFEST}")
endif()
file(STRINGS "${MANIFEST}" files ENCODING UTF-8)
list(TRANSFORM files PREPEND "$ENV{DESTDIR}")

set(folders "")
foreach(file IN LISTS files)
    get_filename_component(folder "${file}" DIRECTORY)
    get_filename_component(stem "${file}" NAME_WLE)
    file(GLOB byte_code "${folder}/__pycache__/${stem}.*.pyc")
    message(STATUS "Removing: ${file}")
    file(REMOVE "${file}" ${byte_code})
    if(EXISTS "${file}" OR IS_SYMLINK "${file}")
        message(FATAL_ERROR "Cannot remove ${file}. Uninstall as the user who installed.")
    endif()
    # An empty gnuradio/stbc would still be imported.
    if(folder MATCHES "/(gnuradio/stbc|examples/stbc|manifests/stbc|cmake/gnuradio-stbc|doc/gr-stbc)(/|$)")
        list(APPEND folders "${folder}" "${folder}/__pycache__")
    endif()
endforeach()

list(REMOVE_DUPLICATES folders)
list(SORT folders ORDER DESCENDING) # the inner before the outer
foreach(folder IN LISTS folders)
    execute_process(COMMAND rmdir "${folder}" ERROR_QUIET)
endforeach()
