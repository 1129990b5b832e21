package main

type rebuildCommand struct{}
