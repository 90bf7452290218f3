const LAUNCHER =
  /\/(npm\/bin\/(np[mx]-cli|npm-prefix)|corepack\/dist\/\w+|bin\/(yarn|yarnpkg|pnpm|pnpx|turbo|nodemon|concurrently|cross-env(-shell)?)|releases\/yarn-[\w.-]+|npm-run-all2?\/bin\/[\w/-]+|dotenv-cli\/cli|tsx\/dist\/cli|tickmark\/dist\/node\/cli)(\.[cm]?js)?$/;

/** Whether a script's job is to start another. Its own work would drown the report. */
export const isLauncher = (path: string): boolean => LAUNCHER.test(path.replaceAll('\\', '/'));
