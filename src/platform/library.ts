/** Whether a file belongs to a package, and not to the application. */
export const isLibraryFile = (path: string): boolean =>
  path.includes('node_modules/') || path.includes('node_modules\\');
