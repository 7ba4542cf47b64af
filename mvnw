#!/bin/sh
# Runs the installed Maven if it is 3.8.7 or later. Otherwise downloads the one pinned in .mvn/wrapper, checks its
# SHA-256, and runs that. It comes from Apache's archive, or from the Maven repository at MVNW_REPOURL.
set -eu

installed_maven_will_do() {
  version=$(mvn --batch-mode --version 2>/dev/null | sed -n 's/.*Apache Maven \([0-9]*\)\.\([0-9]*\)\.\([0-9]*\).*/\1 \2 \3/p')
  [ -n "$version" ] || return 1
  # shellcheck disable=SC2086 # three words
  set -- $version
  [ $(($1 * 1000000 + $2 * 1000 + $3)) -ge 3008007 ]
}

only_runs() {
  goals=
  for argument in "$@"; do
    case $argument in -*) ;; *) goals="$goals $argument" ;; esac
  done
  [ "$goals" = " spring-boot:run" ]
}

# Maven cannot choose a profile by the goal. See the profile in pom.xml.
if only_runs "$@"; then
  set -- -Prun,-lint "$@"
fi

if installed_maven_will_do; then
  exec mvn "$@"
fi

java=${JAVA_HOME:+$JAVA_HOME/bin/}java
if ! command -v "$java" >/dev/null; then
  echo "mvnw: found no $java. Install a JDK, 17 or later, and put it on the PATH or in JAVA_HOME." >&2
  exit 1
fi

wrapper=$(dirname "$0")/.mvn/wrapper
home=$("$java" "$wrapper/InstallMaven.java" "$wrapper/maven-wrapper.properties")
exec "$home/bin/mvn" "$@"
