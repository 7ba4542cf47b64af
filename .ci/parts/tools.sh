# Installs the programs that a check needs and the machine lacks. Source it from the project's root.
# shellcheck shell=bash

tools=$PWD/target/tools
PATH=$tools/bin:$PATH

apt_get() {
  local as_root=()
  [ "$(id -u)" -eq 0 ] || as_root=(sudo)
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get -qq --yes --no-install-recommends -o Acquire::Retries=3 -o DPkg::Lock::Timeout=120 "$@" >/dev/null
}

# Takes commands. Where Debian's package has another name, write command:package.
need() {
  local wanted missing=()
  for wanted; do command -v "${wanted%:*}" >/dev/null || missing+=("${wanted##*:}"); done
  ((${#missing[@]})) || return 0
  echo "Installing ${missing[*]}"
  apt_get update
  apt_get install "${missing[@]}"
}

# For what Debian lacks, or has in too old a version. The packages go under target/.
install_from_conda() {
  command -v micromamba >/dev/null || { echo "Install micromamba, or put these on PATH: $*" >&2 && exit 1; }
  echo "Installing $*"
  micromamba "$([ -d "$tools/conda-meta" ] && echo install || echo create)" --quiet --yes --prefix "$tools" -c conda-forge "$@"
  hash -r
}

need_helm_and_kubectl() {
  command -v kubectl >/dev/null || install_from_conda kubernetes-client=1.34.3
  [[ $(helm version --short 2>/dev/null) == v4* ]] || install_from_conda kubernetes-helm=4.2.0
}
