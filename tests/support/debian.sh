# shellcheck shell=bash
# Unpacks Debian's packages into a folder. apt gets lists and a status of its own, so this needs no
# rights, waits for no lock, and changes nothing on the machine.

# debian_open STATE_FOLDER ARCHITECTURE...
debian_open() {
    debian_state=$1
    shift
    rm -rf "$debian_state"
    mkdir -p "$debian_state"/{lists,archives}/partial
    : >"$debian_state/status"
    debian_options=(-qq -o "Dir::State::Lists=$debian_state/lists" -o "Dir::Cache=$debian_state"
        -o "Dir::State::Status=$debian_state/status" -o Dir::Cache::pkgcache=packages.bin
        -o "Dir::State::Extended_States=$debian_state/states" -o Debug::NoLocking=true
        -o "APT::Sandbox::User=$(id -un)" -o Acquire::Languages=none -o Acquire::Retries=3
        -o "APT::Architectures=$(IFS=,; echo "$*")" -c "$debian_state/no-hooks")
    # The machine's hooks would act on the machine's own cache.
    printf '#clear APT::Update::%s;\n' Pre-Invoke Post-Invoke Post-Invoke-Success \
        >"$debian_state/no-hooks"
    # One unreachable repository need not stop the download from the others.
    apt-get "${debian_options[@]}" update >&2 || true
}

debian_close() {
    rm -rf "$debian_state"
}

# debian_download PACKAGE...: only these.
debian_download() {
    (cd "$debian_state/archives" && apt-get "${debian_options[@]}" download "$@" >&2)
}

# debian_download_with_dependencies PACKAGE...
debian_download_with_dependencies() {
    apt-get "${debian_options[@]}" install --download-only --yes --no-install-recommends "$@" >&2
}

# debian_first_dependency PACKAGE
debian_first_dependency() {
    apt-cache "${debian_options[@]:1}" depends "$1" | awk '$1 == "Depends:" && !n++ { print $2 }'
}

# debian_unpack FOLDER: what has been downloaded since the last call.
debian_unpack() {
    local file link
    mkdir -p "$1"
    for file in "$debian_state"/archives/*.deb; do
        dpkg-deb --extract "$file" "$1"
        rm "$file"
    done
    # An absolute link would lead out of the folder, to the machine's own files.
    while IFS= read -r -d '' link; do
        ln -sfnr "$1$(readlink "$link")" "$link"
    done < <(find "$1" -type l -lname '/*' -print0)
}
