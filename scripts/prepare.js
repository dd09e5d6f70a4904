// An install from a git URL or a directory has only `prepare` to build it. `npm ci` in a clone need not wait for a build,
// because `npm test`, `npm start` and `npm pack` each make their own.
//
// npm warns about `prepare` in a tarball, although it never runs it there. So `prepack` takes the script out of
// package.json, and `postpack` puts it back.
import { execSync } from 'node:child_process';

const { npm_command: command, INIT_CWD: startedIn } = process.env;
if (command !== 'ci' || startedIn !== process.cwd()) execSync('npm run build', { stdio: 'inherit' });
