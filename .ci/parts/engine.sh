# A container engine for .ci/containers and .ci/image: podman, with its storage in $work. It pulls nothing, so each image
# that would come from a registry has a stand-in, made from this machine's programs.
# shellcheck shell=bash disable=SC2154 # common.sh sets the variables

need_engine() {
  [ "$(id -u)" -eq 0 ] || { echo "$script: run this as root, which the engine needs." >&2 && exit 1; }
  need podman runc /usr/lib/podman/netavark:netavark iptables ip:iproute2 curl jq
}

# Runs the script again with the argument "isolated", in namespaces of its own. The engine's bridge and mounts then leave
# the machine's alone, and nothing outside can be reached.
continue_in_isolation() {
  rm -rf "$work"
  exec unshare --net --mount ".ci/$script" isolated
}

set_up_engine() {
  ip link set lo up
  # Netty warns on a machine that has no hardware address. This bridge has one, and leads nowhere.
  ip link add machine up type bridge
  ip address add 192.0.2.1/32 dev machine
  export CONTAINERS_CONF=$work/containers.conf CONTAINERS_STORAGE_CONF=$work/storage.conf
  # These choices need no systemd, no overlay file system, and no limit above the shell's own.
  cat >"$CONTAINERS_CONF" <<CONF
[containers]
default_ulimits = ["nofile=$(ulimit -Hn):$(ulimit -Hn)", "nproc=4096:4096"]
log_driver = "k8s-file"
[engine]
runtime = "runc"
cgroup_manager = "cgroupfs"
events_logger = "file"
tmp_dir = "$work/engine"
[network]
network_backend = "netavark"
network_config_dir = "$work/networks"
CONF
  cat >"$CONTAINERS_STORAGE_CONF" <<CONF
[storage]
driver = "vfs"
graphroot = "$work/storage"
runroot = "$work/run"
CONF
  trap remove_containers_and_clean_up EXIT
}

remove_containers_and_clean_up() {
  podman rm --all --force --time 0 >/dev/null || true
  umount --quiet "$work/storage/vfs" 2>/dev/null || true
  clean_up
}

# Takes a folder, and commands for its /bin. Makes the folder a root file system in which they run.
make_root() {
  local root=$1 programs
  mapfile -t programs < <(type -P "${@:2}")
  mkdir -p "$root"/{bin,etc,opt,root}
  mkdir -m 1777 "$root/tmp"
  echo 'root:x:0:0::/root:/bin/sh' >"$root/etc/passwd"
  cp -L "${programs[@]}" "$root/bin"
  add_libraries "$root" "${programs[@]}"
}

# Takes a root file system, and programs. Copies in the system's libraries that they load.
add_libraries() {
  ldd "${@:2}" | grep -oP '\s\K/(usr/)?lib\S+(?= \()' | sort -u | xargs cp -L --parents -t "$1"
}

# Takes a root file system, the image's name, and instructions as in a Dockerfile.
import_image() {
  local instructions=("${@:3}")
  tar -C "$1" -c . | podman import --quiet "${instructions[@]/#/--change=}" - "$2" >/dev/null
  rm -rf "$1"
}
