import { EventEmitter } from 'eventemitter3';
import { expect, test, vi } from 'vitest';
import { Hosts } from '../../src/index.ts';
import { scratchFile } from '../support/scratch.ts';

function fail() {
  throw new Error('Broken.');
}

test('listeners after one that throws keep their order, their context and their once', async () => {
  const hosts = new Hosts({ hostsFile: scratchFile() });
  const heard = [];
  function hear() {
    heard.push(this === hosts ? 'hosts' : this.name);
  }
  hosts.once('updateStart', fail).addListener('updateStart', fail).on('updateStart', hear);
  hosts.once('updateStart', hear, { name: 'once' }).on('updateStart', hear, { name: 'always' });
  const failures = async (name) => (await hosts.add('10.0.0.1', name).flush()).warnings.length;
  expect([await failures('a.test'), await failures('b.test')]).toEqual([2, 1]);
  expect(heard).toEqual(['hosts', 'once', 'always', 'hosts', 'always']);
});

test('it is an EventEmitter in every other way', () => {
  const hosts = new Hosts({ hostsFile: scratchFile() });
  const [listener, context] = [vi.fn(), {}];
  hosts.on('updateStart', listener, context).on('updateStart', listener).once('updateStart', fail);
  expect(hosts).toBeInstanceOf(EventEmitter);
  expect(hosts.listeners('updateStart')).toEqual([listener, listener, fail]);
  expect(() => hosts.emit('updateStart')).toThrow('Broken.');
  expect(hosts.off('updateStart', listener, context).listeners('updateStart')).toEqual([listener]);
  expect(hosts.removeListener('updateStart', listener).eventNames()).toEqual([]);
  expect(() => hosts.on('updateStart', 7)).toThrow(TypeError);
});
