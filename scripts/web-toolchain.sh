# Sourced after setup.sh: finds or fetches what builds for the web.

tools="${XDG_CACHE_HOME:-$HOME/.cache}/bevy_affine2d/tools"
# A folder of its own: Debian's compiler would make the machine's rebuild the build scripts.
wasm_target_dir="$CARGO_TARGET_DIR/web"

# Defines `wasm_cargo`, which is cargo aimed at wasm.
find_wasm_toolchain() {
    local target=wasm32-unknown-unknown
    if [[ -d "$(rustc --print target-libdir --target "$target")" ]] ||
        { [[ ! -d "$tools/debian" ]] && rustup target add "$target" >/dev/null 2>&1; }; then
        wasm_cargo() { CARGO_TARGET_DIR="$wasm_target_dir" cargo "$1" --target wasm32-unknown-unknown "${@:2}"; }
        return
    fi
    if ! has_command apt-get; then
        echo "Rust has no wasm target here. Run: rustup target add $target" >&2
        return 1
    fi
    [[ -d "$tools/debian" ]] || unpack_debian_rust
    # Debian has no standard library for wasm, so cargo builds one.
    wasm_cargo() {
        local usr="$tools/debian/usr"
        env CARGO_TARGET_DIR="$wasm_target_dir" RUSTC="$usr/bin/rustc" RUSTC_BOOTSTRAP=1 \
            LD_LIBRARY_PATH="$usr/lib:$usr/lib/$(cc -dumpmachine)" \
            CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER="wasm-ld-$(<"$tools/debian/llvm-version")" \
            "$usr/bin/cargo" "$1" -Zbuild-std=std,panic_abort --target wasm32-unknown-unknown "${@:2}"
    }
}

# Unpacked and not installed, as they would compete with the machine's own Rust.
unpack_debian_rust() {
    echo "rustup cannot add the wasm target, so Debian's packages are used." >&2
    apt_install libcurl4 libgit2-1.5 libssh2-1
    local draft="$tools/debian.draft" runtime llvm package
    runtime="$(apt-cache depends libstd-rust-web-dev | grep -om1 'libstd-rust-web-1[.0-9]*')"
    llvm="$(apt-cache depends "$runtime" | sed -n 's/.*libllvm//p')"
    apt_install "libllvm$llvm" "lld-$llvm"
    rm -rf "$draft"
    mkdir -p "$draft"
    (cd "$draft" && apt-get download rustc-web cargo-web rust-web-src libstd-rust-web-dev "$runtime" >&2)
    for package in "$draft"/*.deb; do
        dpkg -x "$package" "$draft"
        rm "$package"
    done
    echo "$llvm" >"$draft/llvm-version"
    mv "$draft" "$tools/debian"
}

# Sets `wasm_bindgen` to a program of the very version that the game is linked with.
find_wasm_bindgen() {
    local version
    version="$(sed -n '/^name = "wasm-bindgen"$/{n;s/.*"\(.*\)"/\1/p;}' Cargo.lock)"
    for wasm_bindgen in wasm-bindgen "$tools/bin/wasm-bindgen"; do
        [[ "$("$wasm_bindgen" --version 2>/dev/null)" == "wasm-bindgen $version" ]] && return
    done
    CARGO_TARGET_DIR="$wasm_target_dir" CARGO_PROFILE_RELEASE_OPT_LEVEL=1 \
        cargo install wasm-bindgen-cli --version "$version" --bin wasm-bindgen --root "$tools" >&2
}
