import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import reactHooks from 'eslint-plugin-react-hooks';
import tseslint from 'typescript-eslint';

const tests = ['**/*.test.ts', '**/testing/**', 'e2e/**'];

/** Code that also runs in a browser and on QuickJS. */
const portable = ['libs/task-file/**', 'libs/engine/**', 'apps/edge/core/**'];
const hostGlobals = [
  ...['process', 'Buffer', 'Intl', 'TextDecoder', 'TextEncoder', 'URL', 'URLSearchParams', 'BigInt'],
  ...['setTimeout', 'setInterval', 'performance', 'structuredClone', 'fetch', 'crypto', 'console'],
];

export default defineConfig(
  { ignores: ['dist', 'dist-static', '.cache', 'data', 'data-demo', 'data-dev', '**/generated'] },
  js.configs.recommended,
  {
    files: ['**/*.js', '**/*.cjs'],
    languageOptions: { globals: { process: 'readonly', console: 'readonly' } },
  },
  {
    files: ['**/*.{ts,tsx}'],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-confusing-void-expression': 'off',
      // Nest declares some option bags as classes.
      '@typescript-eslint/no-unsafe-class-instance-assignment': 'off',
      '@typescript-eslint/no-extraneous-class': ['error', { allowWithDecorator: true }],
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true, argsIgnorePattern: '^_' }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
    },
  },
  {
    files: ['apps/dashboard/**/*.{ts,tsx}'],
    plugins: { 'react-hooks': reactHooks },
    rules: {
      'react-hooks/rules-of-hooks': 'error',
      'react-hooks/exhaustive-deps': 'error',
      'no-restricted-syntax': [
        'error',
        {
          selector: ':matches(Identifier, JSXIdentifier)[name=/^(dangerouslySetInnerHTML|innerHTML)$/]',
          message: 'Text from cameras and users stays text.',
        },
      ],
    },
  },
  {
    files: portable,
    ignores: tests,
    rules: {
      'no-restricted-globals': ['error', ...hostGlobals],
      'no-restricted-syntax': [
        'error',
        { selector: 'CallExpression[callee.property.name="at"]', message: 'Not in ES2020.' },
      ],
      'no-restricted-properties': [
        'error',
        { object: 'Date', property: 'now', message: 'Time comes from the host.' },
        { object: 'Object', property: 'hasOwn', message: 'Not in ES2020.' },
        ...['findLast', 'findLastIndex', 'toSorted', 'toReversed', 'replaceAll'].map((property) => ({
          property,
          message: 'Not in ES2020.',
        })),
      ],
    },
  },
  {
    files: tests,
    extends: [tseslint.configs.disableTypeChecked],
    rules: {
      '@typescript-eslint/explicit-function-return-type': 'off',
      '@typescript-eslint/no-non-null-assertion': 'off',
    },
  },
);
