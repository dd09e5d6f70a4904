// The script that sudo runs. The file is an argument, so that a sudoers rule can fix it. Only the copy that the script
// itself starts has an address, to which it calls back.
import net from 'node:net';
import { serve } from './elevated-helper.ts';

const [, script, file, address] = process.argv;
const socket = address === undefined ? undefined : net.connect({ path: address });
serve(file, socket ?? process.stdin, socket ?? process.stdout, script);
