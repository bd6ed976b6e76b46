import fc from 'fast-check';

const FRAGMENTS = [
  ...[
    '"',
    "'",
    '`',
    '$',
    '\\',
    ' ',
    '\t',
    ';',
    '&',
    '|',
    '<',
    '>',
    '(',
    ')',
    '{',
    '}',
    '[',
    ']',
    '#',
    '*',
    '~',
    '-',
    '=',
  ],
  ...[
    '$(echo added)',
    '`echo added`',
    '; echo added',
    '$HOME',
    '${HOME}',
    'EOF',
    'done',
    '2',
    'a',
    'é',
    '“',
    '’',
    '😀',
  ],
  ...[']]>', '-->', '<!--', '<![CDATA[', '&amp;', '&#10;', '</process><process>/bin/true', '{{ 1 }}', '$&'],
];

/** One line that is made of what shells and XML take note of. Whatever would run in it is harmless. */
export const awkwardLine = fc.string({ unit: fc.constantFrom(...FRAGMENTS), maxLength: 6 });
export const awkwardText = fc.string({
  unit: fc.constantFrom(...FRAGMENTS, '\n', '\n', '\necho added\n'),
  maxLength: 6,
});
