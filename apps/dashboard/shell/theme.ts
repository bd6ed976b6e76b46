import { createTheme, type CSSVariablesResolver } from '@mantine/core';

const compact = { defaultProps: { size: 'xs' } };

export const theme = createTheme({
  primaryColor: 'indigo',
  primaryShade: 8,
  defaultRadius: 'sm',
  cursorType: 'pointer',
  respectReducedMotion: true,
  fontSizes: { xs: '0.8125rem', sm: '0.875rem', md: '0.875rem', lg: '1rem', xl: '1.125rem' },
  headings: {
    fontWeight: '600',
    sizes: { h1: { fontSize: '1.25rem' }, h2: { fontSize: '0.9375rem' }, h3: { fontSize: '0.875rem' } },
  },
  components: {
    Autocomplete: compact,
    Button: compact,
    Checkbox: compact,
    FileInput: compact,
    MultiSelect: compact,
    NativeSelect: compact,
    NumberInput: compact,
    PasswordInput: compact,
    Radio: compact,
    SegmentedControl: compact,
    Select: compact,
    Switch: compact,
    TagsInput: compact,
    Textarea: compact,
    TextInput: compact,
    Badge: { defaultProps: { variant: 'light', radius: 'sm', tt: 'none', fw: 600 } },
    Drawer: { defaultProps: { position: 'right', closeButtonProps: { 'aria-label': 'Close' } } },
    Modal: { defaultProps: { closeButtonProps: { 'aria-label': 'Close' } } },
    Notification: { defaultProps: { closeButtonProps: { 'aria-label': 'Dismiss' } } },
    Table: { defaultProps: { verticalSpacing: 6, fz: 'xs' } },
  },
});

/** Text on each colour's pale ground, with a contrast of at least 4.5 to 1: [light scheme, dark scheme]. */
const TEXT_COLOURS = {
  gray: ['#41474d', '#d5d9dd'],
  red: ['#a61e1e', '#ffb3b3'],
  orange: ['#8f3500', '#ffc78a'],
  yellow: ['#6e4b00', '#ffe58f'],
  green: ['#19602a', '#9ce8a8'],
  teal: ['#055c43', '#86ebcb'],
  blue: ['#12528f', '#a5d3ff'],
  indigo: ['#2f44ad', '#bcc8ff'],
  violet: ['#5232b0', '#d2c2ff'],
} as const;

function textColours(scheme: 0 | 1): Record<string, string> {
  return Object.fromEntries(
    Object.entries(TEXT_COLOURS).flatMap(([colour, pair]) =>
      ['light-color', 'text', 'outline'].map((use) => [`--mantine-color-${colour}-${use}`, pair[scheme]]),
    ),
  );
}

/** Mantine's own greys and tints are too faint for small text. */
export const readableColours: CSSVariablesResolver = () => ({
  variables: {},
  light: {
    ...textColours(0),
    '--mantine-color-dimmed': '#596169',
    '--mantine-color-placeholder': '#6c747c',
    '--mantine-color-error': TEXT_COLOURS.red[0],
    '--mantine-color-red-filled': '#c92a2a',
  },
  dark: {
    ...textColours(1),
    '--mantine-color-dimmed': '#a8acb1',
    '--mantine-color-placeholder': '#9a9ea3',
    '--mantine-color-error': TEXT_COLOURS.red[1],
    '--mantine-color-red-filled': '#c92a2a',
    '--mantine-color-anchor': TEXT_COLOURS.indigo[1],
  },
});
