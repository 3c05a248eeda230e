# SPDX-License-Identifier: GPL-3.0-or-later
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)

add_compile_options(-Wall -Wextra)
# These let loops vectorise while NaN and infinity keep their meaning, unlike -ffast-math.
add_compile_options(-fopenmp-simd -fno-math-errno -fno-trapping-math
                    $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>)
if(SKYSTATION_WERROR)
    add_compile_options(-Werror)
endif()
if(SKYSTATION_FUZZ)
    add_compile_options(-fsanitize=fuzzer-no-link)
endif()
if(SKYSTATION_SANITIZE OR SKYSTATION_FUZZ)
    add_compile_options(-O1 -g1 -fsanitize=address,undefined,float-cast-overflow
                        -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
    add_link_options(-fsanitize=address,undefined)
endif()
