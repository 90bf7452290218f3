import { badUsage, parseFlags, type Command } from '../command.js';
import { Inputs } from '../readers/inputs.js';
import { STRETCH_FLAGS, STRETCH_HELP } from '../readers/stretch.js';
import { ROOT_FLAG, ROOT_HELP } from '../readers/symbols.js';
import { checkOutput, writeProfile } from '../output.js';

export const merge: Command = {
  help: `Usage: tickmark merge FILE|DIR... -o FILE

Merges profiles into one, with the author's files and lines. A profile that is given
twice counts once.

  -o, --out FILE       where to write it: - is stdout, and a name in .gz is compressed
${STRETCH_HELP}
${ROOT_HELP}

Example:
  tickmark merge profiles/ -o all.json
`,

  run(args) {
    const { values, positionals } = parseFlags(args, {
      ...ROOT_FLAG,
      ...STRETCH_FLAGS,
      out: { type: 'string', short: 'o' },
    });
    if (!values.out) throw badUsage('merge needs -o FILE');
    if (positionals.length === 0) throw badUsage('merge needs a file or directory');
    checkOutput('the profile', values.out);
    writeProfile(values.out, new Inputs(positionals, values).profile());
    return 0;
  },
};
