# shellcheck shell=sh
# Installs what compiling HiGHS needs besides Rust and a C++ compiler: cmake, make and libclang.
# The other scripts source this file from the root of the repository.

say() { echo "firmcap: $*" >&2; }
have() { command -v "$1" >/dev/null 2>&1; }

have_libclang() {
    # The places where bindgen looks. libclang-cpp is another library, and will not do.
    for folder in "${LIBCLANG_PATH:-/nonexistent}" /usr/lib /usr/lib64 /usr/lib/* /usr/lib/llvm*/lib \
        /usr/local/lib /usr/local/opt/llvm/lib /opt/homebrew/opt/llvm/lib \
        /Library/Developer/CommandLineTools/usr/lib \
        /Applications/Xcode.app/Contents/Developer/Toolchains/*/usr/lib; do
        for library in "$folder"/libclang.so* "$folder"/libclang-[0-9]*.so* "$folder"/libclang.dylib; do
            [ -e "$library" ] && return 0
        done
    done
    return 1
}

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else have sudo && sudo "$@"; fi
}

# Word splitting of the package lists is meant.
# shellcheck disable=SC2046
from_system_packages() {
    packages() { echo "$missing" | sed "s/libclang/$1/"; }
    if have apt-get; then
        as_root apt-get update -qq || true
        as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
            $(packages libclang-dev)
    elif have dnf; then as_root dnf install -y $(packages clang-devel)
    elif have zypper; then as_root zypper --non-interactive install $(packages clang-devel)
    elif have pacman; then as_root pacman -S --needed --noconfirm $(packages clang)
    elif have apk; then as_root apk add $(packages clang-dev)
    elif have brew; then brew install $(packages llvm)
    else false
    fi
}

# Without the right to install packages, the same tools come from Python's, into target/.
tools="$PWD/target/tools"

use_python_packages() {
    [ ! -d "$tools/cmake/data/bin" ] || PATH="$tools/cmake/data/bin:$PATH"
    if [ -d "$tools/clang/native" ]; then
        export LIBCLANG_PATH="$tools/clang/native"
        # That libclang comes without stddef.h and its like; the C++ compiler has them.
        BINDGEN_EXTRA_CLANG_ARGS="-isystem $(c++ -print-file-name=include)"
        export BINDGEN_EXTRA_CLANG_ARGS
    fi
}

# shellcheck disable=SC2046
from_python_packages() {
    say "no system packages could be installed; trying pip, into target/tools"
    python3 -m pip install --quiet --target "$tools" $(echo "$missing" | sed 's/ make//') &&
        use_python_packages
}

find_missing() {
    missing=""
    have cmake || missing="$missing cmake"
    have make || missing="$missing make"
    have_libclang || missing="$missing libclang"
}

if ! have cargo; then
    say "Rust is not installed: see https://rustup.rs"
    exit 1
fi
use_python_packages
find_missing
if [ -n "$missing" ]; then
    say "installing what the HiGHS solver needs to compile:$missing"
    from_system_packages >&2 || from_python_packages >&2 || true
    find_missing
    if [ -n "$missing" ]; then
        say "could not install$missing; please install that and run this again"
        exit 1
    fi
fi
if ! ls "${CARGO_TARGET_DIR:-target}"/release/build/highs-sys-*/output >/dev/null 2>&1; then
    say "the first build compiles the HiGHS solver, which takes about three minutes on two cores"
fi
