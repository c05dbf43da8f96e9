from mixplan.methods.settings import MethodSettings


class Settings(MethodSettings):
    question = "What is the cheapest plan?"
