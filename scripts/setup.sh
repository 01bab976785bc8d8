# Sourced by the other scripts: moves to the checkout, and installs what is missing.

cd "$(dirname "${BASH_SOURCE[0]}")/.."

# Bevy takes minutes to build, so its build outlives any one checkout.
export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-${XDG_CACHE_HOME:-$HOME/.cache}/bevy_affine2d/target}"

has_command() { command -v "$1" >/dev/null; }
has_library() { PATH="$PATH:/sbin:/usr/sbin" ldconfig -p | grep -F "$1" >/dev/null; }
has_vulkan_driver() { compgen -G "/usr/share/vulkan/icd.d/$1*.json" >/dev/null || compgen -G "/etc/vulkan/icd.d/$1*.json" >/dev/null; }
has_display() { [[ -n "${DISPLAY:-}" ]]; }

# Usage: install_packages desktop|headless
install_packages() {
    [[ "$(uname)" == Linux ]] || return 0
    local -a missing=()
    has_command cc || missing+=(build-essential)
    has_library libvulkan.so.1 || missing+=(libvulkan1)
    has_library libxkbcommon-x11.so.0 || missing+=(libxkbcommon-x11-0)
    has_library libX11-xcb.so.1 || missing+=(libx11-xcb1)
    has_library libXcursor.so.1 || missing+=(libxcursor1)
    has_library libXi.so.6 || missing+=(libxi6)
    if [[ "$1" == headless ]]; then
        # A virtual display needs the driver that draws on the processor.
        has_vulkan_driver lvp || missing+=(mesa-vulkan-drivers)
        has_command Xvfb || missing+=(xvfb)
        has_command xdotool || missing+=(xdotool)
        has_command scrot || missing+=(scrot)
    else
        has_vulkan_driver "" || missing+=(mesa-vulkan-drivers)
    fi
    ((${#missing[@]} == 0)) || apt_install "${missing[@]}"
}

apt_install() {
    echo "Missing system packages: $*" >&2
    if ! has_command apt-get; then
        echo "Those are Debian's names. Install your system's equivalents, and run this again." >&2
        return 1
    fi
    local -a as_root=()
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get update >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends "$@" >&2
}
