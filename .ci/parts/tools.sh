# Installs the programs that a check needs and the machine lacks. Source it from the project's root.
# shellcheck shell=bash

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

# For what Debian lacks, or has in too old a version. Takes a name and packages. Each name gets a folder under target/,
# so that the programs which come with one package hide the machine's only in the script that asked for it.
use_conda() {
  local prefix=$PWD/target/tools/$1
  if [ ! -d "$prefix/bin" ]; then
    command -v micromamba >/dev/null || { echo "Install micromamba, or put these on PATH: ${*:2}" >&2 && exit 1; }
    echo "Installing ${*:2}"
    micromamba create --quiet --yes --prefix "$prefix" -c conda-forge "${@:2}"
  fi
  PATH=$prefix/bin:$PATH
}

need_helm_and_kubectl() {
  command -v kubectl >/dev/null || use_conda kubectl kubernetes-client=1.34.3
  [[ $(helm version --short 2>/dev/null) == v4* ]] || use_conda helm kubernetes-helm=4.2.0
}
