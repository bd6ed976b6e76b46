const COMMANDS: [RegExp, string][] = [
  [
    /Use "camfleet vars set (\S+)=VALUE" with --camera or --label\./g,
    'Set $1 on the camera’s Variables tab.',
  ],
  [/Take it over with "camfleet cameras adopt"/g, 'Adopt it on the camera’s Files tab'],
  [/run "camfleet cameras accept .*"/g, 'accept the new device on the camera’s page'],
  [/"camfleet cameras accept" takes the new one on/g, 'accept the new device on the camera’s page'],
];

/** The server's reasons name commands. Where the dashboard can do the same, this names the place instead. */
export function withoutCommands(reason: string): string {
  return COMMANDS.reduce((text, [command, instead]) => text.replace(command, instead), reason);
}
