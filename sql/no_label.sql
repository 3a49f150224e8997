error('Method ${method} has no labels. Build with method pruned or thorup_zwick.')
