package main

type usageCommands struct{}
