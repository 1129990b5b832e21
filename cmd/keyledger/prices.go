package main

type pricesCommands struct{}
