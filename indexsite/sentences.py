SENTENCES = {"demo.illustrated": "added an illustration to the demo"}
