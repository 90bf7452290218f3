import { process } from './realm/process.js';

declare const Deno:
  | { permissions: { querySync(query: { name: 'env'; variable?: string }): { state: string } } }
  | undefined;

/** Deno prompts or throws on a variable that it was not allowed. Without a name: all of them. */
export function mayUseEnv(variable?: string): boolean {
  if (typeof Deno === 'undefined') return true;
  return Deno.permissions.querySync({ name: 'env', variable }).state === 'granted';
}

/** In its cluster mode, pm2 sets the application's variables and directory only after the preloads have run. */
function pendingInPm2(name: string): string | undefined {
  const settings = mayUseEnv('pm2_env') && process.env.pm2_env;
  try {
    return settings ? JSON.parse(settings)[name]?.toString() : undefined;
  } catch {
    return undefined; // The variable is not pm2's.
  }
}

/** The directory to which the application is about to change, if it is not there yet. */
export const pendingDirectory = (): string | undefined => pendingInPm2('pm_cwd');

/** An environment variable. Where the environment is closed, the global of that name. */
export function setting(name: string): string | undefined {
  if (mayUseEnv(name)) return pendingInPm2(name) ?? process.env[name];
  return (globalThis as Record<string, unknown>)[name]?.toString();
}

/** Hands a setting down to the workers and child processes that start from now on. */
export function passOnSetting(name: string, value: string): void {
  if (mayUseEnv(name)) process.env[name] = value;
}
