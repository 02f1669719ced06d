# shellcheck shell=bash
# Sourced by the scripts that build the project. Changes to the top of the checkout.
cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit

# The folder that holds these scripts' build folders.
builds=$(realpath --canonicalize-missing "${FENCEWATCH_BUILDS:-build-scripts}")

# configure NAME [MESON OPTION]...: sets up $builds/NAME, unless it already has these options.
configure() {
    local folder=$builds/$1
    shift
    [[ -f $folder/options && $(<"$folder/options") == "$PWD $*" ]] && return
    rm -rf "$folder"
    quietly meson setup "$folder" "$@" && echo "$PWD $*" >"$folder/options"
}

# Runs a command, and shows its output only if it fails.
quietly() {
    local output
    output=$("$@" 2>&1) && return
    echo "$output" >&2
    return 1
}

# run_suites NAME [MESON TEST OPTION]...: builds everything there, and runs the tests.
run_suites() {
    local folder=$builds/$1
    shift
    quietly meson compile -C "$folder" &&
        meson test -C "$folder" --no-rebuild --print-errorlogs "$@"
}
