#!/bin/bash
# The step of action.yml: installs the driver, and sets the variables for the later steps of the job.
set -euo pipefail

fail() {
    echo "extrema: $1" >&2
    exit 1
}

case "$RUNNER_OS $RUNNER_ARCH" in
"Linux X64") ending=linux-x86_64.tar.gz ;;
"Linux ARM64") ending=linux-aarch64.tar.gz ;;
"Windows X64") ending=windows-x86_64.zip ;;
*) fail "there is no package for $RUNNER_OS on $RUNNER_ARCH" ;;
esac

on_windows() {
    [ "$RUNNER_OS" = Windows ]
}

native() {
    if on_windows; then cygpath --windows "$1"; else printf '%s\n' "$1"; fi
}

fetch() {
    curl --fail --silent --show-error --location --retry 3 --output "$work/$1" \
        "$GITHUB_SERVER_URL/$ACTION_REPOSITORY/releases/download/$version/$1" ||
        fail "cannot download $1 of the release $version"
}

download() {
    [[ $version =~ ^v[0-9][0-9A-Za-z.-]*$ ]] || fail "a version is a tag such as v1.2.3"
    fetch SHA256SUMS
    local listed name
    read -r listed name < <(grep -E "^[0-9a-f]{64}  extrema-[0-9.]+-$ending\$" "$work/SHA256SUMS") ||
        fail "the release $version has no package that ends in $ending"
    fetch "$name"
    package=$work/$name
    sum=${sum:-$listed}
}

unpack() {
    [ -f "$package" ] || fail "the package is not a file"
    local actual
    actual=$(sha256sum < "$package" | cut -d ' ' -f 1)
    [ -z "$sum" ] || [ "${sum,,}" = "$actual" ] || fail "the package has the wrong SHA-256 sum, $actual"
    mkdir "$work/unpacked"
    if on_windows; then unzip -q "$package" -d "$work/unpacked"; else tar -xz -C "$work/unpacked" < "$package"; fi
    mv "$work"/unpacked/extrema-* "$prefix"
}

build() {
    if on_windows || [ -n "$sum" ]; then fail "name a release in 'version', or a file in 'package'"; fi
    "$GITHUB_ACTION_PATH/scripts/install-packages"
    cmake -S "$GITHUB_ACTION_PATH" -B "$work/build" -G Ninja -DEXTREMA_BUILD_CLIENTS=OFF
    cmake --build "$work/build"
    cmake --install "$work/build" --prefix "$prefix"
}

install_loader() {
    if /sbin/ldconfig -p | grep 'libvulkan\.so\.1' > /dev/null; then return; fi
    local root=()
    [ "$(id -u)" -eq 0 ] || root=(sudo)
    if command -v apt-get > /dev/null; then
        "${root[@]}" apt-get update -qq
        "${root[@]}" apt-get install -y -qq --no-install-recommends libvulkan1
    elif command -v dnf > /dev/null; then
        "${root[@]}" dnf install -y -q vulkan-loader
    fi
}

if on_windows; then RUNNER_TEMP=$(cygpath "$RUNNER_TEMP"); fi
work=$(mktemp -d "$RUNNER_TEMP/extrema-XXXXXX")
prefix=$work/extrema
package=${INPUT_PACKAGE:-}
version=${INPUT_VERSION:-}
sum=${INPUT_SHA256:-}
if [ -z "$version" ] && [[ ${ACTION_REF:-} =~ ^v[0-9]+\.[0-9]+\.[0-9]+ ]]; then version=$ACTION_REF; fi
if [ -z "$package" ] && [ -n "$version" ]; then download; fi
if [ -n "$package" ]; then unpack; else build; fi

manifest=$(native "$prefix/share/vulkan/icd.d/extrema_icd.json")
if on_windows; then
    # A runner's processes are elevated, so the loader ignores its variables.
    MSYS_NO_PATHCONV=1 reg add 'HKLM\SOFTWARE\Khronos\Vulkan\Drivers' /v "$manifest" /t REG_DWORD /d 0 /f
else
    install_loader
fi
"$prefix/bin/extrema" info

native "$prefix/bin" >> "$GITHUB_PATH"
printf '%s\n' "VK_DRIVER_FILES=$manifest" "VK_ICD_FILENAMES=$manifest" NODEVICE_SELECT=1 \
    VK_LOADER_DISABLE_INST_EXT_FILTER=1 >> "$GITHUB_ENV"
printf '%s\n' "prefix=$(native "$prefix")" "manifest=$manifest" >> "$GITHUB_OUTPUT"
