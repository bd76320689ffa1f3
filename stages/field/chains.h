/* Hamiltonian chains on the exact posterior, run until they have mixed or their budget is spent. */
#pragma once

#include "field/posterior.h"

typedef struct {
    long chains;
    long least_ess;
    long most_solves;
} chain_options;

/* Follows posterior_form. Gives `*count` draws as [draw][entry of the posterior], in the problem's
 * heap, with the chains taking turns. Sets the output's figures of convergence and moves the
 * state's mean to that of the draws. It reports progress from `done` to 1. NULL after a failure. */
float *chains_run(problem *task, const posterior *law, const chain_options *options, double done,
                  size_t *count, error *err);
