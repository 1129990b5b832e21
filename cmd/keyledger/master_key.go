package main

type masterKeyCommand struct{}
