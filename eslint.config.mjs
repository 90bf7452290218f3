import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

export default defineConfig(
  { ignores: ['test/**/fixtures', 'dist', 'test/system/programs/nodes'] },
  js.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  { files: ['**/*.ts'], extends: [ts.configs.recommended] },
  {
    files: ['src/**'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  {
    files: ['src/**'],
    // The web's build has only the three files of symbols/ that are named.
    ignores: ['src/cli/**', 'src/platform/node/**', 'src/symbols/!(helper|outline|source).ts'],
    rules: {
      'no-restricted-globals': ['error', 'process', 'Buffer'],
      'no-restricted-imports': [
        'error',
        {
          patterns: [
            { regex: '^node:', message: 'Only platform/node/, cli/ and symbols/ know Node.' },
          ],
        },
      ],
    },
  },
  {
    files: ['src/platform/node/**'],
    rules: {
      'no-restricted-globals': ['error', { name: 'process', message: 'Programs replace it.' }],
    },
  },
  {
    // These load modules on demand, which only `require` can do synchronously.
    files: ['src/platform/node/**', 'src/**/*.cjs.ts'],
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
);
