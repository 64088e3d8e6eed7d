#!/usr/bin/env bash
# Makes web/dist/playground.html. Needs Node.js, and a Rust that can build for WebAssembly.
set -euo pipefail
cd "$(dirname "$0")/.."

target=wasm32-unknown-unknown
cargo=(cargo)
if [ ! -d "$(rustc --print target-libdir --target $target)" ]; then
    if [ ! -d "$(/usr/bin/rustc --print sysroot 2> /dev/null)/lib/rustlib/src/rust/library" ]; then
        echo "error: this Rust cannot build for WebAssembly. Run \`rustup target add $target\`," >&2
        echo "or install Debian's rustc-web, cargo-web and rust-web-src." >&2
        exit 1
    fi
    # Debian has no standard library for that target, but has its source; and it has no linker.
    linker=$(rustc --print target-libdir)/../bin/rust-lld
    cargo=(env RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1)
    cargo+=(CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER="$linker")
    cargo+=(/usr/bin/cargo "-Zbuild-std=std,panic_abort")
fi

# The stack is as deep as a native thread's. With memory capped, running out of it ends a query
# and not the tab. Messages of panics name no folder of whoever builds.
"${cargo[@]}" --config "target.$target.rustflags = [
        '--remap-path-prefix=${CARGO_HOME:-$HOME/.cargo}=cargo',
        '-Clink-arg=-zstack-size=$((64 << 20))',
        '-Clink-arg=--max-memory=$((1 << 30))',
    ]" \
    rustc --locked --lib --crate-type cdylib --no-default-features --features playground \
    --target $target --profile web --target-dir target/web
cargo run --quiet --locked --manifest-path web/tools/bindgen/Cargo.toml --target-dir target/web \
    --example bindgen -- target/web/$target/web/atccs_norm.wasm web/build

cd web
npm ci --ignore-scripts --no-audit --no-fund
npm run --silent bundle
