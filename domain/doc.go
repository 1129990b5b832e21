// Package domain holds what all of Keyledger's rules share: money, ids, errors, text, the calendar and [Event].
//
// The rules themselves are in its packages, each of which imports only those before it: price, upstream, account
// and settings. None does I/O, or reads a clock or a random source: time, ids and secrets arrive in the command.
package domain
