# SPDX-License-Identifier: GPL-3.0-or-later
# For other scripts to source.

# Prints the arguments one a line, and of each `a|b` the first name that apt can install.
offered_names() {
    local names name
    for names; do
        for name in ${names//|/ }; do
            [ "$name" != "${names##*|}" ] || break
            ! grep -q 'Candidate: [0-9]' <<< "$(LC_ALL=C apt-cache policy "$name")" || break
        done
        echo "$name"
    done
}
