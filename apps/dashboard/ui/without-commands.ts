const COMMANDS: [RegExp, string][] = [
  [
    /Use "camfleet vars set (\S+)=VALUE" with --camera or --label\./g,
    'Set $1 on the camera’s Variables tab.',
  ],
  [/Take it over with "camfleet cameras adopt"/g, 'Adopt it on the camera’s Files tab'],
  [/run "camfleet cameras accept .*"/g, 'accept the new device on the camera’s page'],
  [/"camfleet cameras accept" takes the new one on/g, 'accept the new device on the camera’s page'],
  [/Correct it with "camfleet cameras edit", or probe the camera/g, 'Edit the camera, or check it again'],
  [/ with "camfleet rollout start .*"/g, ' with a rollout'],
  [/"camfleet templates diff .*" shows/g, 'The template’s Versions tab shows'],
  [/: "camfleet vars set .*"/g, ', on its Variables tab'],
  [/: use "camfleet templates pull", and push it again/g, ''],
  [/ Check the name with "camfleet cameras drift"\./g, ''],
  [/taken over with "camfleet cameras adopt"/g, 'adopted on the camera’s Files tab'],
  [/use --force to go on/g, 'go on'],
];

/** The server's reasons name commands. Where the dashboard can do the same, this names the place instead. */
export function withoutCommands(reason: string): string {
  return COMMANDS.reduce((text, [command, instead]) => text.replace(command, instead), reason);
}
