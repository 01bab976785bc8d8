# Sourced by the other scripts: moves to the checkout, and installs what is missing.

cd "$(dirname "${BASH_SOURCE[0]}")/.."

# Bevy takes minutes to build, so its build outlives any one checkout.
export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-${XDG_CACHE_HOME:-$HOME/.cache}/bevy_affine2d/target}"

checkout="$PWD"
declare -a features=(css_svg serde inspector shadows motion y_sort bevy_ecs_tilemap ui animation avian2d rapier2d)

# Cargo goes by the times of files, and would take another checkout's build for this one's.
if [[ "$(cat "$CARGO_TARGET_DIR/checkout" 2>/dev/null)" != "$checkout" ]]; then
    touch src/lib.rs bevy-0.20/build.rs || true
    mkdir -p "$CARGO_TARGET_DIR"
    echo "$checkout" >"$CARGO_TARGET_DIR/checkout"
fi

# Usage: choose_bevy "$@" && shift
# With --bevy-0.20 as the first argument, points cargo at that package.
choose_bevy() {
    [[ "${1:-}" == --bevy-0.20 ]] || return 1
    export CARGO_TARGET_DIR="$CARGO_TARGET_DIR/bevy-0.20"
    cd "$checkout/bevy-0.20"
    allow_older_rust
}

# Bevy 0.20 asks for a newer Rust than it needs.
allow_older_rust() {
    local wanted installed
    wanted="$(sed -n 's/^rust-version = "\(.*\)"/\1/p' "$checkout/bevy-0.20/Cargo.toml")"
    installed="$(rustc --version | cut -d' ' -f2)"
    [[ "$(printf '%s\n' "$wanted" "$installed" | sort -V | head -1)" != "$wanted" ]] || return 0
    cargo() {
        case "$1" in
            bench | build | check | clippy | doc | run | test) command cargo "$1" --ignore-rust-version "${@:2}" ;;
            *) command cargo "$@" ;;
        esac
    }
}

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
