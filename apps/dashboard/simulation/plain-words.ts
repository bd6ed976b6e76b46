// The engine gives its reasons in the terms of the XML. Here they get the form's.
import { inputName } from '../templates/form/condition-wording.ts';

const REWORDINGS: [RegExp, string][] = [
  [/\bevent (?=\d)/g, 'rule '],
  [/\bno edge (\w+)~(\w+)/g, 'no change from $1 to $2'],
  [/\b(is|from|to) trigger\b/g, '$1 active'],
  [/\bmaxprocess is (\d+)/g, 'the maximum of parallel rules is $1'],
  [/\bits schedule !?\d+/g, 'its schedule'],
  [/\bdelay -1 means once only/g, 'it is set to run only once'],
  [/ with delay -2\b| \(trylater 1\)/g, ''],
  [/\bWith trylater 1\b/g, 'With “Wait, then run”,'],
  [/\bits delay of\b/g, 'its pause of'],
];

/** Only the first time in the message, since a command may follow that must stay as it is. */
export function withPlainTime(message: string): string {
  return message.replace(/^(At \d{4}-\d\d-\d\d)T/, '$1 ');
}

/** For a message that quotes no command. */
export function inPlainWords(message: string): string {
  return REWORDINGS.reduce((text, [pattern, words]) => text.replace(pattern, words), message)
    .replace(/\b(di|do|motion|visignal|boot) (\d+)\b/g, (_, type: string, id: string) =>
      type === 'boot' ? 'the start of the camera' : inputName(type, id).toLowerCase(),
    )
    .replace(/(\d{4}-\d\d-\d\d)T(?=\d\d:)/g, '$1 ');
}
