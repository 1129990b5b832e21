// Package domain holds Keyledger's events, state and rules.
//
// It does no I/O and reads no clock or random source: time, ids and secrets arrive in the command.
// [Decide] turns a command into events or a refusal, and [Evolve] folds an event into an account.
package domain
