export const AGENT_HOME = '/mnt/flash/camfleet';
export const SCRIPT_PATH = `${AGENT_HOME}/launch.sh`;
/** What the agent last wrote to its standard error. */
export const ERRORS_PATH = `${AGENT_HOME}/errors.txt`;
export const TICK_SECONDS = 30;
/** Longer than the server waits for a heartbeat. */
const TRIAL_TICKS = 12;

/** A release is one binary with one config. */
export interface Launch {
  /** Null stops the agent, and removes all that was installed in its folder. */
  release: string | null;
  /** While the release is on trial: the one that the camera goes back to unless it hears otherwise. */
  fallback: string | null;
}

export function releasePaths(release: string): { binary: string; config: string; trial: string } {
  return {
    binary: `${AGENT_HOME}/agent-${release}`,
    config: `${AGENT_HOME}/config-${release}.json`,
    trial: `${AGENT_HOME}/trial-${release}`,
  };
}

export function readLaunch(script: Buffer | undefined): Launch {
  const value = (name: string): string | null =>
    new RegExp(`^${name}=([0-9a-f]{12})$`, 'm').exec(script?.toString() ?? '')?.[1] ?? null;
  return { release: value('release'), fallback: value('fallback') };
}

/** It needs no execute bit, which some file servers cannot set, and only what a small BusyBox has. */
export function launchScript({ release, fallback }: Launch): Buffer {
  return Buffer.from(`#!/bin/sh
# Written by "camfleet cameras install-agent", format 1. It keeps one release of camfleet-edge running.
release=${release ?? ''}
fallback=${fallback ?? ''}
home=${AGENT_HOME}
# In memory: the flash is spared, and no pid outlives a boot.
pid_file=/var/run/camfleet-launcher.pid

pid= active=
[ -f $pid_file ] && read pid active <$pid_file
[ "$1" = signal ] && exec $home/agent-$active "$@" --state-dir $home/state

# The number alone proves nothing: it may have gone to another program.
running() {
  [ -n "$pid" ] && grep -q "$home/agent-$active" /proc/$pid/cmdline 2>/dev/null
}

stop() {
  running && kill $pid
  waited=0
  while running; do
    [ $waited -ge 15 ] && kill -9 $pid
    [ $waited -ge 20 ] && exit 1
    sleep 1
    waited=$((waited + 1))
  done
}

if [ -z "$release" ]; then
  stop
  rm -rf $home/state $home/agent-* $home/config-*.json $home/trial-* ${ERRORS_PATH} $pid_file
  rmdir $home/task 2>/dev/null
  rm -f ${SCRIPT_PATH}
  rmdir $home 2>/dev/null
  exit 0
fi

if [ -n "$fallback" ]; then
  ticks=0
  [ -f $home/trial-$release ] && read ticks <$home/trial-$release
  if [ "\${ticks:-0}" -ge ${TRIAL_TICKS} ]; then release=$fallback; else echo $((ticks + 1)) >$home/trial-$release; fi
fi

[ "$active" = $release ] && running && exit 0
stop
chmod 755 $home/agent-$release
chmod 600 $home/config-$release.json
cd /
detach=
command -v setsid >/dev/null 2>&1 && detach=setsid
$detach $home/agent-$release run --config $home/config-$release.json </dev/null >/dev/null 2>${ERRORS_PATH} &
echo $! $release >$pid_file
`);
}
