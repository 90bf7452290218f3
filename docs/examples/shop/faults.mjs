const mended = process.env.MEND?.split(',') ?? [];

export const isMended = (fault) => mended.includes(fault) || mended.includes('all');
