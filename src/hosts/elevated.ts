// The script that sudo runs. The file is an argument, so that a sudoers rule can fix it.
import { serve } from './elevated-helper.ts';

serve(process.argv[2], process.stdin, process.stdout);
