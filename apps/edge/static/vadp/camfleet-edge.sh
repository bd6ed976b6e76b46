#!/bin/sh
# The init script of the VADP package. The config, tasks and state lie outside the package, so an upgrade
# keeps them. It uses only what a small BusyBox has.

package=$(cd "$(dirname "$0")" && pwd)
script=$package/${0##*/}
home=${CAMFLEET_EDGE_HOME:-/mnt/flash/camfleet}
# In memory: the flash is spared, and no pid outlives a boot.
run=${CAMFLEET_EDGE_RUN:-/var/run}
pid_file=$run/camfleet-edge.pid
log=$run/camfleet-edge.log
retry_seconds=5
stop_seconds=20

# The number alone proves nothing: it may have gone to another program.
running() {
  pid=$(cat "$pid_file" 2>/dev/null) && [ -n "$pid" ] && grep -q supervise "/proc/$pid/cmdline" 2>/dev/null
}

# Keeps the agent running. It also waits for the config, which may be uploaded after the package.
supervise() {
  stopping=
  child=
  trap 'stopping=yes; [ -z "$child" ] || kill "$child"' TERM INT
  trap '' HUP
  until [ "$stopping" ]; do
    # The log of the agent is in its spool. This file holds only why it last ended.
    "$package/camfleet-edge" run --config "$home/config.json" --state-dir "$home/state" >/dev/null 2>"$log" &
    await_child
    [ "$stopping" ] && break
    sleep "$retry_seconds" &
    await_child
  done
}

# A signal ends `wait` before the child has ended.
await_child() {
  child=$!
  [ "$stopping" ] && kill "$child"
  while kill -0 "$child"; do wait "$child"; done
  child=
}

start() {
  running && return 0
  mkdir -p "$home" "$run" || return 1
  [ -f "$home/config.json" ] || echo "camfleet-edge starts when $home/config.json is there" >&2
  cd / || return 1
  "$script" supervise </dev/null >/dev/null 2>&1 &
  echo $! >"$pid_file"
  # Until the script has been loaded, `running` would not know it.
  running || sleep 1
}

stop() {
  running && kill "$pid"
  waited=0
  while running; do
    if [ "$waited" -ge "$stop_seconds" ]; then
      echo "camfleet-edge did not stop within $stop_seconds s" >&2
      return 1
    fi
    sleep 1
    waited=$((waited + 1))
  done
  rm -f "$pid_file"
}

case $1 in
  start) start ;;
  stop) stop ;;
  reload) stop && start ;;
  install) mkdir -p "$home" && chmod 755 "$package/camfleet-edge" "$script" ;;
  upgrade) stop ;;
  # The config holds the broker password, which does not belong in an exported backup.
  backup | restore) ;;
  remove) stop && rm -rf "$home/config.json" "$home/state" "$log" ;;
  supervise) supervise ;;
  *)
    echo "Usage: $0 start|stop|reload|install|upgrade|backup|restore|remove" >&2
    exit 2
    ;;
esac
