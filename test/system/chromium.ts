import express from 'express';
import { once } from 'node:events';
import { chromium } from 'playwright-core';
import { expect, onTestFinished } from 'vitest';
import { program } from './programs.js';

/** A page in a browser of its own. The test fails if the page logs or throws an error. */
export async function openPage(skip, options?) {
  const browser = await chromium.launch({ executablePath: program('chromium', skip) });
  const page = await browser.newPage(options);
  const errors = [];
  page.on('pageerror', (error) => errors.push(error.message));
  page.on('console', (it) => {
    // The browser asks for an icon by itself, which may be after the server has closed.
    const isIcon = it.location().url.endsWith('/favicon.ico');
    if (it.type() === 'error' && !isIcon) errors.push(it.text());
  });
  onTestFinished(async () => {
    await browser.close();
    expect(errors).toEqual([]);
  });
  return { browser, page };
}

/** Serves a directory on loopback, and returns its address. */
export async function serve(directory) {
  const server = express().use(express.static(directory)).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close().closeAllConnections());
  await once(server, 'listening');
  return `http://127.0.0.1:${server.address().port}/`;
}
