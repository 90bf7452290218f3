import { process } from './realm/process.js';

declare const Deno:
  | { permissions: { querySync(query: { name: 'env'; variable?: string }): { state: string } } }
  | undefined;

/** Deno prompts or throws on a variable that it was not allowed. Without a name: all of them. */
export function mayUseEnv(variable?: string): boolean {
  if (typeof Deno === 'undefined') return true;
  return Deno.permissions.querySync({ name: 'env', variable }).state === 'granted';
}

/** An environment variable. Where the environment is closed, the global of that name. */
export function setting(name: string): string | undefined {
  if (mayUseEnv(name)) return process.env[name];
  return (globalThis as Record<string, unknown>)[name]?.toString();
}

/** Hands a setting down to the workers and child processes that start from now on. */
export function passOnSetting(name: string, value: string): void {
  if (mayUseEnv(name)) process.env[name] = value;
}
