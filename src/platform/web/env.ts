import type * as node from '../node/env.js';

export const setting: typeof node.setting = (name) => {
  const value = (globalThis as Record<string, unknown>)[name];
  if (value !== undefined && value !== null) return String(value);
  try {
    return localStorage.getItem(name) ?? undefined;
  } catch {
    // Workers have no localStorage, and sandboxed frames throw on access.
    return undefined;
  }
};

export const passOnSetting: typeof node.passOnSetting = () => {};
