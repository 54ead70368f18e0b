# Reports on a firmware target after each link, and fails the build on an error or a folded flash variable.
#
#   include(Fwlens.cmake)
#   fwlens_add(<target> [MAP <file>] [CHECK_ARGS <argument>...] [SWEEP_ARGS <argument>...])
#
# MAP names a map that the project's own flags write; without it, the flags for one are added.
# The target <target>-sweep builds at several levels, with and without LTO, and compares the results.
# The cache variable FWLENS is the command. Needs CMake 3.13, or 3.20 with a multi-config generator.

function(fwlens_add target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "MAP" "CHECK_ARGS;SWEEP_ARGS")
  if(DEFINED arg_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "fwlens_add: unknown arguments: ${arg_UNPARSED_ARGUMENTS}")
  endif()

  # On Windows, npm installs the command as fwlens.cmd.
  set(name fwlens)
  if(CMAKE_HOST_WIN32)
    set(name fwlens.cmd)
  endif()
  find_program(FWLENS ${name} HINTS "${CMAKE_SOURCE_DIR}/node_modules/.bin" NO_CMAKE_FIND_ROOT_PATH)
  if(NOT FWLENS)
    message(FATAL_ERROR "fwlens was not found. Install it, or pass -DFWLENS=<path>.")
  endif()

  # Each configuration has its own files.
  set(stem "${CMAKE_CURRENT_BINARY_DIR}/${target}")
  set(configuration "")
  get_property(is_multi_config GLOBAL PROPERTY GENERATOR_IS_MULTI_CONFIG)
  if(is_multi_config)
    string(APPEND stem "-$<CONFIG>")
    set(configuration --config "$<CONFIG>")
  endif()

  if(arg_MAP MATCHES "^\\$<TARGET_")
    set(map "${arg_MAP}")
  elseif(DEFINED arg_MAP)
    get_filename_component(map "${arg_MAP}" ABSOLUTE BASE_DIR "${CMAKE_CURRENT_BINARY_DIR}")
  else()
    set(map "${stem}.map")
    target_link_options(${target} PRIVATE "-Wl,-Map=${map}" "-Wl,--cref")
  endif()

  file(GLOB configs CONFIGURE_DEPENDS
    "${CMAKE_SOURCE_DIR}/fwlens.config.json" "${CMAKE_CURRENT_SOURCE_DIR}/fwlens.config.json")

  # Not a POST_BUILD step: when one fails, Make deletes the ELF that the findings are about.
  set(stamp "${stem}.checked")
  set(build "${map}" --elf "$<TARGET_FILE:${target}>")
  add_custom_command(
    OUTPUT "${stamp}"
    COMMAND "${FWLENS}" report ${build} --brief --track "${stem}.track"
    COMMAND "${FWLENS}" check ${build} --quiet --fail-on lto-folded ${arg_CHECK_ARGS}
    COMMAND "${CMAKE_COMMAND}" -E touch "${stamp}"
    DEPENDS ${target} ${configs}
    WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
    COMMENT "Checking ${target} with fwlens"
    VERBATIM)
  add_custom_target(${target}-fwlens ALL DEPENDS "${stamp}")

  add_custom_target(${target}-sweep
    COMMAND "${FWLENS}" sweep --program "$<TARGET_FILE_NAME:${target}>" ${arg_SWEEP_ARGS}
      -- "${CMAKE_COMMAND}" --build "${CMAKE_BINARY_DIR}" ${configuration} --target ${target}
    WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
    USES_TERMINAL
    VERBATIM)
endfunction()
