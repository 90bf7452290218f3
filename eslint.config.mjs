import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

const forbid = (regex, message) => ({
  'no-restricted-imports': ['error', { patterns: [{ regex, message }] }],
});

export default defineConfig(
  { ignores: ['dist', 'test/system/programs/nodes'] },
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
    ignores: ['src/cli/**', 'src/platform/node/**'],
    rules: {
      'no-restricted-globals': ['error', 'process', 'Buffer'],
      ...forbid('^node:', 'Only platform/node/ and cli/ know Node.'),
    },
  },
  {
    files: ['src/core/**'],
    rules: forbid('^(node:|\\.\\./(?!format/))', 'core/ imports only platform/ and format/.'),
  },
  { files: ['src/format/**'], rules: forbid('^(node:|#|\\.\\./)', 'format/ is a leaf.') },
  {
    // These load modules on demand, which only `require` can do synchronously.
    files: ['src/platform/node/**', 'src/gate/sides.cjs.ts'],
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
);
