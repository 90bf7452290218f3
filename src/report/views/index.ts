export const VIEWS = ['flat', 'tree', 'functions'] as const;
export type View = (typeof VIEWS)[number];

export const HOW_TO_RECORD = {
  tree: 'no call tree was recorded: use AKUKU_TREE=1, run --tree or callTree()',
  functions: 'no CPU samples were recorded: use AKUKU_CPU=1, run --cpu or callTree({ cpu: true })',
};
