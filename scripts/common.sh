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

# configure_tests NAME [MESON OPTION]...: the same, for a folder that builds every suite from scratch.
configure_tests() {
    configure "$@" -Djoin_tests=true
}

# extend_linux_build PURPOSE: installs its packages, and lets the folder of scripts/test find them.
extend_linux_build() {
    scripts/setup "$1" && configure_tests linux && quietly meson setup --reconfigure "$builds/linux"
}

# print_usage SCRIPT: the comment at its top.
print_usage() {
    sed -n '2,/^[^#]/s/^# \?//p' "$1"
}

# Runs a command, and shows its output only if it fails.
quietly() {
    local output
    output=$("$@" 2>&1) && return
    echo "$output" >&2
    return 1
}

# compile NAME [TARGET]...: builds there. Progress is one changing line on a terminal, and a line
# every 15 seconds in a log.
compile() {
    local ninja=(env NINJA_STATUS='[%f/%t] ' ninja -C "$builds/$1" "${@:2}")
    quietly ninja -C "$builds/$1" build.ninja || return
    if [[ -t 1 ]]; then
        "${ninja[@]}"
        return
    fi
    "${ninja[@]}" | thin_out_progress
    return "${PIPESTATUS[0]}"
}

thin_out_progress() {
    local line shown=$SECONDS
    while IFS= read -r line; do
        case $line in
        'ninja: Entering directory'* | 'ninja: no work to do.') ;;
        \[[0-9]*/[0-9]*\]*) ((SECONDS < shown + 15)) || { echo "$line" && shown=$SECONDS; } ;;
        *) echo "$line" ;;
        esac
    done
}

# run_suites NAME [MESON TEST OPTION]...: builds everything there, and runs the tests.
run_suites() {
    compile "$1" && meson test -C "$builds/$1" --no-rebuild --print-errorlogs "${@:2}"
}

# run_gtest_suites NAME [MESON TEST OPTION]...: the same for the GoogleTest suites alone.
run_gtest_suites() {
    compile "$1" gtest-suites &&
        meson test -C "$builds/$1" --no-rebuild --print-errorlogs --suite gtest "${@:2}"
}

# Whether this is Debian 13 or later. Testing and unstable have a name for a version.
is_debian13() {
    grep -qsx ID=debian /etc/os-release && grep -qvE '^([0-9]|1[012])\.' /etc/debian_version
}

# The address of the Debian mirror that apt uses here.
debian_mirror() {
    local mirror
    # shellcheck disable=SC2016 # apt fills these in
    local ask=(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' 'Component: main')
    [[ $("${ask[@]}") ]] || apt-get -qq update >&2
    mirror=$("${ask[@]}" | sed -n 1p)
    [[ $mirror ]] && echo "$mirror" && return
    echo "$0: apt knows no Debian mirror on this machine" >&2
    return 1
}

# The Debian 13 root of the scripts that need one.
debian13=$(realpath --canonicalize-missing "${FENCEWATCH_DEBIAN13:-$builds/debian13}")

# Replaces this script with a command in that root, which is made first if need be.
exec_in_debian13() {
    [[ -d $debian13 ]] || scripts/debian13 create "$debian13" || exit
    exec scripts/debian13 run "$debian13" "$@"
}
