// The script that sudo runs. The file is an argument, so that a sudoers rule can fix it.
import { runElevatedHelper } from './elevated-helper.ts';

runElevatedHelper(process.argv[2], process.stdin, process.stdout);
